"""How orders are decided. `interface` says what a policy is; each other policy has one file."""

from polyra.policies.first_come import FirstCome
from polyra.policies.forecast import GuardedForecast
from polyra.policies.interface import Policy
from polyra.policies.limits import FixedLimits
from polyra.policies.plans import under_quotas
from polyra.policies.polytope import PaperPolytope
from polyra.policies.terms import Terms
from polyra.schemas.config import PoolConfig

# The policies whose limits do not come from `planning`. `schemas.config.PoolPolicy` names each too.
OWN_RULES: dict[str, type[Policy]] = {"forecast": GuardedForecast}


def policy_class(config: PoolConfig) -> type[Policy]:
    if config.planner_policy is None:
        return OWN_RULES[config.policy]
    if config.in_paper_model:
        return PaperPolytope
    return FirstCome if config.policy == "first_come" else FixedLimits


def make_terms(config: PoolConfig) -> Terms:
    """Solve a configuration. This can take seconds: call it off the event loop and any lock."""
    terms = policy_class(config).solve(PoolConfig.model_validate(config.stored()))
    return under_quotas(terms) if config.quotas else terms


def policy_for(terms: Terms) -> Policy:
    """One for each `Terms`, and it lives as long as they do."""
    if Policy not in terms.derived:
        terms.derived.setdefault(Policy, policy_class(terms.config)(terms))
    policy: Policy = terms.derived[Policy]
    return policy
