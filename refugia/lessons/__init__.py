"""Lessons: steps that set a scene, ask for a prediction, or set a task."""
