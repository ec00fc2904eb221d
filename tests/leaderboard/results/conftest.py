import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import scipy.io
import xlsxwriter

from leaderboard.results import Refusal, read_results


@pytest.fixture(scope="session")
def read(nine):
    """Reads text or bytes against nine and two copies of it, one with dots in its name."""
    instances = {name: replace(nine, name=name) for name in ("nine", "g1d1-01", "n9-os0.4-s1")}

    def read(data, filename="results.csv", **options):
        return read_results(data.encode() if isinstance(data, str) else data, filename, instances, **options)

    return read


@pytest.fixture(scope="session")
def problems(read):
    def problems(*args, **options):
        with pytest.raises(Refusal) as refused:
            read(*args, **options)
        return refused.value.problems

    return problems


@pytest.fixture(scope="session")
def save():
    return Save


class Save:
    """Files as other programs write them."""

    @staticmethod
    def zip(files):
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return out.getvalue()

    @staticmethod
    def xlsx(sheets):
        out = io.BytesIO()
        with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for line, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                    sheet.write_row(line, 0, row)
        return out.getvalue()

    @staticmethod
    def mat(**variables):
        out = io.BytesIO()
        scipy.io.savemat(out, variables, do_compression=True)
        return out.getvalue()

    @staticmethod
    def npy(array):
        np.save(out := io.BytesIO(), array)
        return out.getvalue()

    @staticmethod
    def npz(**arrays):
        np.savez_compressed(out := io.BytesIO(), **arrays)
        return out.getvalue()
