"""What a method tells the solvers about its block system."""

from dataclasses import dataclass

from rmplate.solvers.system import BlockSystem


@dataclass(frozen=True)
class Structure:
    # Two fields, numbered alike, whose common block is diagonal if the system can be condensed.
    multiplier: str = ""
    partner: str = ""

    def condenses(self, system: BlockSystem, formulation: str) -> bool:
        return formulation != "saddle" and self.multiplier in system.maps
