"""Write claims.csv: 1,500 SIMULATED liability claims. No row describes a real claim."""

import csv
from pathlib import Path

import numpy as np

CLAIMS = 1500
SEED = 1


def write_claims(path: Path) -> None:
    # RandomState, because NumPy promises never to change its stream.
    rng = np.random.RandomState(SEED)
    severity, legal, delay, unrelated = rng.standard_normal((4, CLAIMS))
    limit = rng.choice([100_000, 250_000, 500_000, 1_000_000], CLAIMS, p=[0.2, 0.3, 0.3, 0.2])

    # Claims settle at round sums and stop at the limit, which ties them heavily.
    loss = np.exp(9.4 + 1.5 * severity)
    step = 10 ** (np.floor(np.log10(loss)) - 1)
    loss = np.minimum(np.round(loss / step) * step, limit)
    expense = 50 * np.round(np.exp(8.3 + 0.9 * severity + 0.9 * legal) / 50)
    # Very small and very large claims both take long: a link that rho and tau cannot see.
    days = np.round(np.exp(4.4 + 0.6 * np.abs(severity) + 0.25 * delay))
    litigated = severity + legal + rng.standard_normal(CLAIMS) > 1.7
    age = np.clip(np.round(45 + 13 * unrelated), 18, 90)

    rows = np.column_stack([loss, expense, limit, days, litigated, age]).round().astype(int)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["loss", "expense", "limit", "days_open", "litigated", "age"])
        writer.writerows(rows.tolist())


if __name__ == "__main__":
    write_claims(Path(__file__).with_name("claims.csv"))
