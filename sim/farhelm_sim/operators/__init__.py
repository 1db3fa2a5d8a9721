"""Scripted operators. They see only the delayed telemetry, and use the public protocol."""
