"""The paper's model: p sinusoids plus q quadratics."""

from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.paper.model import PaperModel

MODEL = PaperModel(SINUSOID, QUADRATIC, name="chirp-like")
