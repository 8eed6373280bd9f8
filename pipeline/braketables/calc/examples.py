"""Arguments with which each calculator is shown in its help and in the service's description."""

EXAMPLES: dict[str, dict[str, str]] = {
    "piston_force": {"cylinder": "14", "pressure": "3.6kgf/cm2", "stroke": "120mm"},
    "wagon": {"weight": "14000kg", "braked": "80%", "piston_force": "1710kgf", "efficiency": "0.98"},
    "lever": {"weight": "18.5t"},
    "design": {
        "empty_weight": "16.5t",
        "loaded_weight": "40t",
        "mass_factor": "1.08",
        "speed": "100km/h",
        "distance": "630m",
        "build_up_time": "4s",
        "adhesion": "0.11",
        "efficiency": "0.83",
        "adjuster_force": "2kN",
        "friction": "0.29",
    },
    "hanger": {"a": "600mm", "b": "300mm", "c": "60mm", "friction": "0.2", "pull": "1500kgf"},
    "locomotive": {"coupled_weight": "51t", "carrying_weight": "26t"},
    "stopping": {"weight": "200t", "speed": "60km/h", "distance": "400m", "gradient": "-1:200"},
}
