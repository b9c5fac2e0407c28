"""Train the waveform networks. It needs PyTorch, which nothing else does."""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

from icdcore.episodes.channels.network import FRAME, INPUTS, LAYERS, OUTPUTS, Network, inverted
from validation.data.episode_split import FOLDS, fold, is_locked
from validation.training.episode_augment import FRAMES, Maker
from validation.training.episode_models import BUNDLED, TESTED

WINDOWS, BATCH, EPOCHS = 240_000, 96, 5
_LEARNING_RATE, _DECAY, _DROPOUT, _SMOOTHING = 6e-3, 0.05, 0.05, 0.002
# Of the three outputs in the loss.
_TASK_WEIGHTS = (1, 0.4, 0.5)


def _allowed(left_out: int, everyone: bool) -> Callable[[str], bool]:
    return lambda patient: fold(patient) != left_out and (everyone or not is_locked(patient))


def _member(everyone: bool, left_out: int) -> tuple[list[np.ndarray], list[np.ndarray]]:
    import torch
    from torch import nn

    torch.set_num_threads(1)
    torch.manual_seed(left_out)
    maker = Maker(_allowed(left_out, everyone), left_out)
    waves = torch.empty(WINDOWS, FRAMES * FRAME, INPUTS)
    labels = torch.empty(WINDOWS, OUTPUTS, FRAMES)
    for n in range(WINDOWS):
        waves[n], labels[n] = map(torch.from_numpy, maker.window())

    layers, inputs = nn.ModuleList(), INPUTS
    for outputs, kernel, stride, dilation in LAYERS:
        convolution = nn.Conv1d(
            inputs, outputs, kernel, stride, dilation * (kernel // 2), dilation, bias=False
        )
        layers.append(nn.Sequential(convolution, nn.BatchNorm1d(outputs)))
        inputs = outputs
    head = nn.Conv1d(inputs, OUTPUTS, 1)

    def forward(values: Any) -> Any:
        for layer, (_, _, stride, _) in zip(layers, LAYERS, strict=True):
            out = layer(values).relu()
            values = values + nn.functional.dropout1d(out, _DROPOUT) if stride == 1 else out
        return head(values)

    optimiser = torch.optim.AdamW([*layers.parameters(), *head.parameters()], weight_decay=_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=EPOCHS * WINDOWS // BATCH
    )
    task_weights = torch.tensor(_TASK_WEIGHTS)[:, None]
    for epoch in range(EPOCHS):
        for rows in torch.randperm(WINDOWS).view(-1, BATCH):
            truth = labels[rows].nan_to_num().clamp(_SMOOTHING, 1 - _SMOOTHING)
            batch = torch.from_numpy(inverted(waves[rows].numpy())) if epoch % 2 else waves[rows]
            log_odds = forward(batch.transpose(1, 2))
            loss = nn.functional.binary_cross_entropy_with_logits(
                log_odds, truth, labels[rows].isfinite() * task_weights
            )
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            schedule.step()

    fused = [nn.utils.fuse_conv_bn_eval(*layer.eval().children()) for layer in layers]
    arrays = [(c.weight.detach().numpy(), c.bias.detach().numpy()) for c in (*fused, head)]
    return [weights.transpose(2, 1, 0).reshape(-1, len(weights)) for weights, _ in arrays], [
        bias for _, bias in arrays
    ]


def train(everyone: bool) -> Network:
    """Member n never sees the patients of fold n."""
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        weights, biases = zip(*pool.map(partial(_member, everyone), range(FOLDS)), strict=True)
    return Network(
        *(tuple(np.stack(layer) for layer in zip(*arrays, strict=True)) for arrays in (weights, biases))
    )


if __name__ == "__main__":
    for name, folder in {"tested": TESTED, "bundled": BUNDLED}.items():
        if name in (sys.argv[1:] or [name]):
            (folder / "network.npz").write_bytes(train(everyone=folder == BUNDLED).to_bytes())
