"""Lists, searches, dashboards and the portal at two sizes, on PostgreSQL: `python -m benchmarks.pages`.

Arguments choose the pages whose address holds one of them.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack

import requests

from tests.support.postgres import throwaway_postgres
from tests.support.processes import Labcal

SIZES = (10_000, 100_000)  # certificates
ROUNDS = 40
WARM_UP = 4  # further rounds, which do not count
PAGES = {
    "staff": """
        / /search/?q=SN-001 /search/?q=-00123 /search/?q=nothing /certificates/ /certificates/?page=20
        /certificates/?q=SN-001234 /certificates/?q=SN- /certificates/?q=nothing /certificates/?status=withdrawn
        /certificates/?customer={customer} /calibrations/ /calibrations/?state=draft /calibrations/?q=SN-001234
        /calibrations/?q=Customer+0007 /calibrations/new/ /review/ /instruments/ /instruments/?q=SN-001234
        /instruments/?q=inductor /instruments/?status=overdue /instruments/?status=withdrawn /standards/ /customers/
        /equipment/{standard}/impact/ /audit/ /audit/?q=-001234
        /work/ /work/?late=true /work/?technician=null /work/items/ /work/items/?state=ready
        /work/items/?state=on-hold /work/items/?state=subcontracted /work/items/?state=uncalibrated /work/completed/
        /work/completed/?customer={customer} /work/completed/?q=SN-001234 /orders/ /orders/?open=true
        /orders/?q=PO-001234 /orders/?q=SN-001234 /orders/?q=nothing /orders/?customer={customer} /search/?q=PO-0012
    """,
    "portal": """
        / /certificates/ /certificates/?q=SN-001230 /your-instruments/ /your-instruments/?q=SN-001230
        /your-instruments/?status=due-soon /your-instruments/{item}/ /orders/ /orders/?open=true
    """,
}


def is_chosen(page: str) -> bool:
    return any(word in page for word in sys.argv[1:] or [""])


def timed(web: requests.Session, site: str, filled: dict[str, object], who: str, page: str) -> float:
    started = time.perf_counter()
    response = web.get(
        site + page.format(**filled), cookies={"sessionid": str(filled[who])}, allow_redirects=False
    )
    took = 1000 * (time.perf_counter() - started)
    assert response.status_code == 200, (page, response.status_code)
    web.cookies.clear()
    return took


def main() -> None:
    with ExitStack() as stack:
        servers = []
        web = stack.enter_context(requests.Session())
        web.trust_env = False
        for size in SIZES:
            labcal = Labcal(
                stack.enter_context(tempfile.TemporaryDirectory()),
                stack.enter_context(throwaway_postgres()).url,
            )
            filled = labcal.script("benchmarks.filling", size)
            print(f"{size} certificates, {filled['orders']} orders")
            labcal.options["stdout"] = subprocess.DEVNULL
            servers.append((stack.enter_context(labcal.serving("serve", "--no-worker")), filled))
        print(f"{'Median ms':>50} ratio  p95 ms")
        for who, pages in PAGES.items():
            for page in filter(is_chosen, pages.split()):
                rounds = [
                    [timed(web, *server, who, page) for server in servers] for _ in range(WARM_UP + ROUNDS)
                ]
                small, large = zip(*rounds[WARM_UP:], strict=True)
                low = statistics.median(small)
                high = statistics.median(large)
                p95 = statistics.quantiles(large, n=20)[-1]
                print(f"{who:7}{page:36}{low:4.0f}{high:4.0f}{high / low:6.2f}{p95:7.0f}")


if __name__ == "__main__":
    main()
