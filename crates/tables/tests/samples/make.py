"""Writes the samples in this folder, each the same table as another program saves it.

It needs NumPy, SciPy, h5py, openpyxl and Octave. The MATLAB files are written by h5py, in the layout of `save -v7.3`.
"""

import bz2
import datetime
import lzma
import subprocess
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import scipy.sparse

X = np.array([[1.5, -2], [0, 0.25], [3, 0]])
Y = np.array([10, 20, 10])
CSV = b"u,v,y\n1.5,-2,10\n0,0.25,20\n3,0,10\n"


def matlab(name: str, **variables: object) -> None:
    with h5py.File(name, "w", userblock_size=512) as file:
        for key, value in variables.items():
            is_text = isinstance(value, str)
            stored = np.array([[ord(c)] for c in str(value)], "u2") if is_text else np.array(value, float, ndmin=2).T
            file[key] = stored
            file[key].attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def workbook() -> None:
    book = openpyxl.Workbook()
    book.create_sheet("Cover")["B2"] = "The results are on the next sheet"
    sheet = book.create_sheet("Data")
    sheet["A1"] = "Results"
    rows = [["day", "u", "v", "y"]] + [[datetime.date(2024, 3, 1 + i), *X[i], int(Y[i])] for i in range(3)]
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.cell(3 + i, 1 + j, cell)
    other = book.create_sheet("Other")
    for pair in [["w", "y"], [1.234, 1], ["#DIV/0!", 2], [5.678, 3]]:
        other.append(pair)
    book.save("table.xlsx")


def odd_workbooks() -> None:
    book = openpyxl.Workbook()
    for row in [["u", "y"], [1.5, 1], ["5,126", 2], [2.5, 4]]:
        book.active.append(row)
    book.save("comma.xlsx")
    book = openpyxl.Workbook()
    for row in [["u", "v", "y"], *np.c_[X, Y].tolist()]:
        book.active.append(row)
    book.active["XFD2"] = "checked"
    book.save("far_cell.xlsx")


Path("table.csv.bz2").write_bytes(bz2.compress(CSV[:9]) + bz2.compress(CSV[9:]))
Path("table.csv.xz").write_bytes(lzma.compress(CSV))
np.save("table.npy", np.c_[X, Y])
np.save("fortran_f4.npy", np.asfortranarray(np.c_[X, Y].astype(">f4")))
np.save("complex.npy", X * 1j)
np.savez_compressed("table.npz", X=X.astype("f2"), y=Y)
np.savez("unnamed.npz", X, Y.astype("u1"))
scipy.sparse.save_npz("sparse.npz", scipy.sparse.csr_matrix(X))
with h5py.File("lzf.h5", "w", userblock_size=1024) as file:
    file.create_dataset("a", data=X, compression="lzf", chunks=(300, 2), maxshape=(None, 2))
    file["y"] = Y
matlab("matlab.mat", X=X, y=Y[:, None])
matlab("matlab_square.mat", a=[[1, 2], [3, 4]], y=[5, 6])
matlab("matlab_transposed.mat", a=X.T, y=Y)
matlab("matlab_problem.mat", loss="least_squares", a=X, b=X[:, :1] * 2, lambda_pos=0.1, lambda_neg=0.1)
with h5py.File("complex.h5", "w") as file:
    file.update(a=X * 1j, y=Y)
with h5py.File("fill_value.h5", "w") as file:
    file.update(a=np.vstack([X, [1e20, 1]]).astype("f4"), y=np.append(Y, 5))
    file["a"].attrs["_FillValue"] = np.float32(1e20)
np.save("codes_f4.npy", np.vstack([np.c_[X, Y], [-999.9, 1, 5], [1, 1e20, 5]]).astype("f4"))
workbook()
odd_workbooks()
OCTAVE = """
a = [1.5 -2; 0 0.25; 3 0]; y = [10; 20; 10]; b = 2 * a(:, 1); loss = 'least_squares'; lambda_pos = lambda_neg = 0.1;
save -hdf5 octave.h5 a y; save -hdf5 octave_problem.h5 loss a b lambda_pos lambda_neg;
a = [1 2; 3 4]; y = [5; 6]; save -hdf5 octave_square.h5 a y; a = sparse(a); save -hdf5 octave_sparse.h5 a y;
"""
subprocess.run(["octave", "--eval", OCTAVE], check=True)
