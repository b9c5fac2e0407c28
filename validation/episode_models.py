"""`python -m validation.episode_models` fits the bundled episode models to the public episodes."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from icdcore import Origin, episodes
from icdcore.episodes import fitting, newell
from icdcore.episodes.classifier import Classifier
from icdcore.episodes.fitting import Labelled
from validation.datasets import public_episodes

BUNDLED = Path(episodes.__file__).with_name("bundled")


@cache
def cohort() -> list[Labelled]:
    return [
        Labelled(episodes.measure_episode(e.recording, channel=e.channel), e.appropriate, e.patient, e.rhythm)
        for e in public_episodes()
    ]


def _limits(training: Sequence[Labelled]) -> str:
    return (
        f"Fitted on {len(training)} episodes from {len({c.patient for c in training})} patients in "
        "PhysioNet’s public databases. They are surface ECGs standing in for far-field electrograms: no "
        "device delivered therapy, the inappropriate ones are slower than a device’s would be, and regular "
        "SVT is scarce."
    )


def score_model(training: Sequence[Labelled]) -> episodes.ScoreModel:
    return fitting.fit_score_model(training, "Fitted on public ECGs", Origin.PUBLIC_DATA, _limits(training))


def classifier(training: Sequence[Labelled]) -> Classifier:
    return fitting.fit_classifier(training, Origin.PUBLIC_DATA, _limits(training))


def fit() -> dict[str, str]:
    """Each bundled file's name and content."""
    public = score_model(cohort())
    return {
        "public.json": public.to_json(),
        "table1.json": newell.rebuild(public.windows["1"].reference).to_json(),
        "classifier.json": classifier(cohort()).to_json(),
    }


if __name__ == "__main__":
    for name, content in fit().items():
        (BUNDLED / name).write_text(content, "utf-8")
