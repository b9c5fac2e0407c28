"""Was an ICD therapy appropriate? Newell's RR and NLD scores, and a second classifier for the headline."""

from icdcore.episodes.discriminant import Verdict
from icdcore.episodes.episode import Episode, measure_episode
from icdcore.episodes.judgement import Review, review
from icdcore.episodes.metrics import nld_score, rr_score
from icdcore.episodes.score_model import ScoreModel, bundled_model

__all__ = [
    "Episode",
    "Review",
    "ScoreModel",
    "Verdict",
    "bundled_model",
    "measure_episode",
    "nld_score",
    "review",
    "rr_score",
]
