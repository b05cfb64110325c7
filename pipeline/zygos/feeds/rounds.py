"""Asking a service for several kinds of file, so that a fault with one costs none of the others."""

from collections.abc import Callable, Iterable, Iterator

from zygos.feeds.delivery import Delivery, FeedError, Refused, ServiceDown


def what_comes(
    fetch: Callable[[str], Iterable[Delivery]], names: Iterable[str], faults: list[str]
) -> Iterator[Delivery]:
    """The deliveries of each category or dataset in `names`. What failed is added to `faults`.

    A service that is down is not asked for the rest. A fault of the site's own, such as a wrong token, is raised.
    """
    for name in names:
        try:
            yield from fetch(name)
        except (FeedError, Refused) as fault:
            faults.append(str(fault))
            if isinstance(fault, ServiceDown):
                return
