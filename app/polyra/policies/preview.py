"""The plan that a configuration would get."""

from dataclasses import replace
from typing import Any

from polyra.errors import invalid
from polyra.planning import describe_plan
from polyra.policies import make_terms
from polyra.policies.plans import plan_for
from polyra.schemas.config import PlanRequest


def preview(request: PlanRequest) -> dict[str, Any]:
    if request.units == "whole":
        return make_terms(request).plan_document
    if request.quotas or not (request.planner_policy and request.in_paper_model):
        fix = (
            "fluid plans are the paper's, with no forecast, quotas, booking ahead, sizes or "
            'longer patience; give "whole"'
        )
        raise invalid("units", fix)
    plan = plan_for(request, request.capacity, units="fluid")
    if request.schedule:
        note = "A fluid plan is for one capacity in every period; it leaves out the schedule."
        plan = replace(plan, notes=(*plan.notes, note))
    return describe_plan(plan, request.prices)
