"""Many seeded two-day stories, each held against the invariants. CI runs a few of them: see tests/stories.

Run, from the project's root: .venv/bin/python -m benchmarks.stories FIRST_SEED LAST_SEED
"""

import sys
import time
import traceback

from tests.stories.invariants import breaches
from tests.stories.story import draw, run
from zygos.runtime.process import collect_seldom


def outcome(seed: int) -> dict[str, str]:
    story = draw(seed)
    try:
        return breaches(story, run(story))
    except Exception as error:  # No valid input may stop a day.
        place = traceback.extract_tb(error.__traceback__)[-1]
        return {f"{type(error).__name__} in {place.name}": " ".join(str(error).split())}


def main(first: int, last: int) -> int:
    failed = 0
    collect_seldom()
    for seed in range(first, last + 1):
        began, found = time.process_time(), outcome(seed)
        failed += bool(found)
        print(f"{seed} {time.process_time() - began:.1f} s {found or 'sound'}", flush=True)
    print(f"{last - first + 1} stories, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
