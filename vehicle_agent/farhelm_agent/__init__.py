"""The agent that plans, controls and protects a vehicle.

The names below are the public interface for connecting one: see docs/vehicle-integration.md.
Every submodule but `rosbridge` is private. Importing this package loads no planner.
"""

from farhelm_agent.geography import Anchor
from farhelm_agent.profiles import load_profile
from farhelm_agent.vehicle import (
    Actuation,
    GeoOdometry,
    Grid,
    HelpCall,
    Lane,
    LaserScan,
    Odometry,
    PointCloud,
    Readings,
    Track,
    Tracks,
    Vehicle,
)
from farhelm_agent.video.inputs import VideoInput, VideoInputs
from farhelm_agent.video.source import CameraSource, Image
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN, Camera, VehicleProfile

__all__ = [
    "FREE",
    "OCCUPIED",
    "UNKNOWN",
    "Actuation",
    "Anchor",
    "Camera",
    "CameraSource",
    "GeoOdometry",
    "Grid",
    "HelpCall",
    "Image",
    "Lane",
    "LaserScan",
    "Odometry",
    "PointCloud",
    "Readings",
    "Track",
    "Tracks",
    "Vehicle",
    "VehicleProfile",
    "VideoInput",
    "VideoInputs",
    "load_profile",
]
