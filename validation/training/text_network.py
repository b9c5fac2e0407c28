"""Train the network that reads a printout's text. It needs PyTorch, ONNX and the samples' fonts."""

import random
import sys
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn
from torch.nn import functional

import icdcore
from icdcore.printout.picture.letters import ALPHABET, APART_PX, HEIGHT_PX, side_by_side
from validation.training.text_samples import sample

BUNDLED = Path(icdcore.__file__).parent / "printout" / "bundled" / "text.onnx"
FORMAT_VERSION = 1
STEPS = 22_000
_STRIP_PX, _LEARNING_RATE, _WIDTH = 2048, 4e-3, 144


def _block(before: int, after: int, size: Any, stride: Any, padding: Any, dilation: int = 1) -> Any:
    convolution = nn.Conv2d(before, after, size, stride, padding, dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(after), nn.ReLU())


class Network(nn.Module):
    """Convolutions alone, which see about two letters each way: enough for a letter's case, and too little
    to guess a word. It gives each sign's score at every second column, two such steps at a time.
    """

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.Sequential(
            _block(1, 24, 4, 2, 1),
            _block(24, 40, (3, 4), 2, 1),
            _block(40, 56, 3, 1, 1),
            _block(56, 72, 3, (2, 1), 1),
            _block(72, _WIDTH, 3, 1, (0, 1)),
        )
        self.along = nn.ModuleList(_block(_WIDTH, _WIDTH, (1, 3), 1, (0, n), n) for n in (2, 1))
        self.signs = nn.Conv2d(_WIDTH, 2 * len(ALPHABET), 1)

    def forward(self, x: Any) -> Any:
        x = self.down(x)
        for block in self.along:
            x = x + block(x)
        return self.signs(x)


def _loss(network: Network, pick: random.Random) -> Any:
    """Of one strip of scraps, laid out as for reading."""
    scraps, texts, room = [], [], _STRIP_PX - APART_PX
    while True:
        scrap, text = sample(pick)
        if (room := room - scrap.shape[1] - APART_PX) < 0:
            break
        scraps.append(scrap)
        texts.append(text)
    strip, places = side_by_side(scraps)
    strip = np.pad(strip, ((0, 0), (0, _STRIP_PX - strip.shape[1])))
    scores = (
        network(torch.from_numpy(strip)[None, None])[0, :, 0].T.reshape(-1, len(ALPHABET)).log_softmax(dim=1)
    )
    lengths = [place.stop - place.start for place in places]
    steps = torch.tensor([place.start for place in places]) + torch.arange(max(lengths))[:, None]
    signs = torch.tensor([ALPHABET.index(sign) for sign in "".join(texts)])
    each = scores[steps.clamp(max=len(scores) - 1)]
    summed = functional.ctc_loss(each, signs, lengths, list(map(len, texts)), 0, "sum", zero_infinity=True)
    return summed / len(signs)


def train(steps: int = STEPS, path: Path = BUNDLED) -> Network:
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    pick, network = random.Random(0), Network().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.03, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _LEARNING_RATE, steps, pct_start=0.04)
    recent = []
    for step in range(1, steps + 1):
        loss = _loss(network, pick)
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        optimiser.step()
        schedule.step()
        recent.append(loss.item())
        if step % 500 == 0 or step == steps:
            print(step, round(np.mean(recent[-500:]), 4), file=sys.stderr, flush=True)
            save(network, path)
    return network


def save(network: Network, path: Path) -> None:
    import onnx

    names = {"input_names": ["darkness"], "output_names": ["signs"]}
    any_width = {"darkness": {3: "columns"}, "signs": {3: "steps"}}
    part, blank = path.with_suffix(".part"), (torch.zeros(1, 1, HEIGHT_PX, _STRIP_PX),)
    torch.onnx.export(
        network.eval(), blank, part, dynamic_axes=any_width, opset_version=13, dynamo=False, **names
    )
    model = onnx.load(str(part), format="protobuf")
    model.model_version = FORMAT_VERSION
    part.write_bytes(model.SerializeToString())
    part.replace(path)
    network.train()


if __name__ == "__main__":
    train(int(sys.argv[1]) if sys.argv[1:] else STEPS)
