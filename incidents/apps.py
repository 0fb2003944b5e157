from django.apps import AppConfig


class IncidentsConfig(AppConfig):
    name = "incidents"

    def ready(self) -> None:
        from hardware.actions import IN_USE_CHECKS, ON_SCENE_CHECKS
        from hardware.stuck import HELD
        from incidents.orders.holding import held_horns, in_use
        from incidents.orders.on_scene import is_on_scene

        IN_USE_CHECKS.append(in_use)
        ON_SCENE_CHECKS.append(is_on_scene)
        HELD.append(held_horns)
