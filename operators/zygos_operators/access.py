"""Who may see Zygos's pages. A plugin's routes are open to all unless they ask for the login themselves."""

import hmac
import os
from collections.abc import Iterable
from typing import Annotated, Any
from urllib.parse import urlencode

from airflow.api_fastapi.app import get_auth_manager
from airflow.api_fastapi.auth.managers.models.resource_details import DagDetails
from airflow.api_fastapi.core_api.security import bearer_scheme, get_user
from airflow.models import DagModel
from fastapi import Depends, HTTPException, Request

from zygos_operators.links import base_path


async def logged_in(request: Request) -> Any:
    """The user. Without one, a browser is sent to the login, which leads back; a script gets Airflow's refusal."""
    try:
        return await get_user(request, None, await bearer_scheme(request))
    except HTTPException:
        if not wants_a_page(request):
            raise
    back = request.url.path + f"?{request.url.query}" * bool(request.url.query)
    raise HTTPException(307, headers={"Location": f"{base_path()}/api/v2/auth/login?{urlencode({'next': back})}"})


async def logged_in_unless_scraping(request: Request) -> Any:
    """As `logged_in`, or None for the bearer of `ZYGOS_METRICS_TOKEN`. Airflow's own tokens expire within a day."""
    token, given = os.environ.get("ZYGOS_METRICS_TOKEN"), await bearer_scheme(request)
    if token and given and hmac.compare_digest(given.credentials.encode(), token.encode()):
        return None
    return await logged_in(request)


User = Annotated[Any, Depends(logged_in)]
UserOrScraper = Annotated[Any, Depends(logged_in_unless_scraping)]


def wants_a_page(request: Request) -> bool:
    """Whether a browser is asking."""
    return "text/html" in request.headers.get("accept", "")


def require_right_to_read(user: Any, dag_ids: Iterable[str]) -> None:
    """Refuse a user who may not read every one of these DAGs."""
    for dag_id in sorted(dag_ids):
        details = DagDetails(id=dag_id, team_name=DagModel.get_team_name(dag_id))
        if not get_auth_manager().is_authorized_dag(method="GET", details=details, user=user):
            raise HTTPException(403, f"This page shows results of the DAG {dag_id}, which you have no right to read.")
