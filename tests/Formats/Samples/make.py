"""Writes the small files that FuzzTests mutates, into the current folder. Needs h5py and Octave."""

import subprocess

import h5py
import numpy as np

numbers = np.arange(24.0).reshape(4, 6)
records = np.array([(1, [2j, 3]), (4, [5, 6])], [("id", "u2"), ("h", "c8", 2)])
np.save("records.npy", records)
np.save("objects.npy", np.array([{"h": numbers[:1], "x": [1.5, 2j], "name": "a"}] * 2))

for version in ("earliest", "latest"):
    with h5py.File(f"{version}.h5", "w", libver=version) as file:
        file.create_dataset("lzf", data=numbers, compression="lzf", shuffle=True, fletcher32=True, maxshape=(4, None))
        if version == "latest":
            file.create_dataset("szip", data=numbers, compression="szip")
            file.create_dataset("scaled", data=numbers, scaleoffset=1, chunks=(3, 3), fillvalue=7)
            file.create_dataset("tree", data=numbers, chunks=(4, 3), maxshape=(None, None))
            file.attrs.update({f"a{index}": index for index in range(9)})
        file["group/records"], file["soft"], file["words"] = records, h5py.SoftLink("/lzf"), ["cell", "user"]

subprocess.run(["octave-cli", "--norc", "--quiet", "--eval", """
    save_header_format_string('# Created by Octave');
    H = {[1 2i], [3 4]}; s = struct('a', {1, 2}); words = {'cell'}; r = 1:3; d = diag([1 2]); m = [1 2i]; t = 'text';
    save text.mat; save -v6 cells.mat H s words; save -v4 level4.mat m t; save -hdf5 octave.h5 H r
"""], check=True)
with open("table.csv", "w") as table:
    table.write("Title\nuser;Amplitude (dB);Phase (deg);SINR [dB];rate;demand\n")
    table.write('1;-1,2;92;-3;0,5;1.000\n0;0;"-88";4;1;2\n')
