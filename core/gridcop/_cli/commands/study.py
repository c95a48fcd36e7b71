"""`gridcop study`: the paper's simulation study and figures."""

import argparse
from dataclasses import asdict

import gridcop
from gridcop._cli import cluster
from gridcop._cli.commands import Subcommand
from gridcop._cli.report import Report
from gridcop._study.design import REPLICATIONS, SEED


def _study_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", required=True, metavar="DIR", help="folder for the results; made if absent")
    add("--seed", type=int, default=SEED, metavar="S", help=f"default: {SEED}")
    add("--replications", type=int, metavar="R", help=f"per setting (default: {REPLICATIONS})")
    add("--quick", action="store_true", help="a trial run: 20 replications, n up to 1000")
    add("--no-figures", action="store_true", help="tables only; needs no matplotlib")
    cluster.add_scheduler(parser)


def _study(args: argparse.Namespace) -> Report:
    study = gridcop.study(
        args.out,
        seed=args.seed,
        replications=args.replications,
        quick=args.quick,
        figures=not args.no_figures,
        executor=args.cluster.executor(),
    )
    names = ", ".join(path.name for path in study.files)
    return Report(
        data={**asdict(study), "files": list(map(str, study.files))},
        text=[str(study), f"Written to {args.out}: {names}"],
    )


STUDY = Subcommand(
    "study", "reproduce the paper's simulation study: RMSE tables and figures", _study_flags, _study
)
