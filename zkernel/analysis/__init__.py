"""Scoring the mixing rules against measured z, and fitting a new one."""
