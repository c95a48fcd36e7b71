"""Naming the extra that Parquet and Dask need, where it is not installed."""

from importlib import import_module


def require_dask_extra(purpose: str, *modules: str) -> None:
    for module in modules:
        try:
            import_module(module)
        except ModuleNotFoundError:
            raise ImportError(
                f'{purpose} needs the extra "dask". In gridcop\'s folder, run: '
                'pip install ".[dask]"'
            ) from None
