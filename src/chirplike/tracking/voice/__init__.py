"""The pitch tracker: arrays in and out."""

from chirplike.tracking.voice.frames import VoiceFrames
from chirplike.tracking.voice.tracker import DEFAULT_F0_RANGE, margin, track_voice

__all__ = ["DEFAULT_F0_RANGE", "VoiceFrames", "margin", "track_voice"]
