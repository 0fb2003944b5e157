"""Who may read an agency's own trail."""

from evacportal.agencies.models import Role, User
from evacportal.audit.models import Chain
from evacportal.common.errors import Forbidden

READERS = (Role.ADMINISTRATOR, Role.SAFETY_OFFICER)


def chains_for(user: User) -> list[Chain]:
    """Commissions first, and then by name."""
    if not user.agency_ids(*READERS):
        raise Forbidden("An agency's trail is for its administrators and safety officers.")
    chains = Chain.objects.visible_to(user, *READERS).filter(kind=Chain.Kind.AGENCY).select_related("agency")
    return sorted(chains, key=lambda chain: (not chain.agency.is_commission, chain.agency.name))
