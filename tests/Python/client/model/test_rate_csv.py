"""Rate tables from CSV files, which the command line must read alike."""

import pytest

import risgrpc
from risgrpc import RateTable


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("0,1\n10,2.5\n", "ascii"),
        ("0,0;1\n10,0;2,5\n", "ascii"),
        ("CQI,code rate,efficiency,SINR [dB]\n1,78,1,0\n2,120,2.5,10\n", "utf-8-sig"),
        ("SINR of our modem\r\n\r\nSNR (dB);Rate (bit/s/Hz)\r\n0;1\r\n10;2,5\r\n", "utf-8"),
        ("SINR of our modem;\r\n;\r\nSNR (dB);efficiency\r\n0;1\r\n10;2,5\r\n", "utf-8"),
        ("sinr_db\trates\n\u22120\t1\n10\t2,5\n", "utf-16"),
        ("Downlink SINR (dB),Downlink rate\n0,1\n10,2.5\n", "ascii"),
        ("Uplink SNR in dB|Code rate|Throughput (bps/Hz)\n0|78|1\n10|120|2.5\n", "ascii"),
        ("minSinrdB,SE\n0,1\n# measured twice\n10,2.5\n", "ascii"),
        ("SINR (linear),rate_bps_hz\n1,1\n10,2.5\n", "ascii"),
        ("SINR,Rate,Note\ndB,bit/s/Hz,\n0,1,a;b\n10,2.5,c;d\n", "ascii"),
        ("SINR, dB;Rate, bit/s/Hz\n0,0;1,0\n10,0;2,5\n", "ascii"),
    ],
)
def test_a_table_comes_from_csv_as_a_spreadsheet_saves_it(tmp_path, text, encoding):
    (tmp_path / "mcs.csv").write_bytes(text.encode(encoding))

    table = RateTable.from_csv(tmp_path / "mcs.csv")

    assert (table.sinr_db, table.rates) == ([0, 10], [1, 2.5])


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "expected numbers under a header"),
        ("0,1,2\n", "or just two columns"),
        ("SINR,rate\n1\n", "expected numbers under a header"),
        ("SINR (dB),Rate (Mbit/s)\n1,1\n", "by the bandwidth"),
        ("SINR (dBm),rate\n-1,1\n", "is not known"),
        ("SINR (dB),code rate\n1,1\n", "no column of rates"),
        ("SINR,SNR,rate\n-1,-1,1\n", "Keep one of them"),
        ("SINR,rate\n1,1\n", "could be dB or linear"),
        ("SINR (linear),rate\n0,1\n", "must be above 0"),
        ("SINR (dB),rate\n0,1\n10,2,5\n", "line 3 has 3 cells"),
        ("0,1\nNaN,NaN\n10,2\n", "line 2, column 1: expected a number, found 'NaN'"),
        ("0,1\n#N/A,#N/A\n10,2\n", "line 2, column 1: expected a number, found '#N/A'"),
        ("SINR (dB),rate\n0,1\n5,\n10,2\n", "line 3, column 2: expected a number, found an empty cell"),
        ("0,1\nSINR (dB),rate\n10,2\n", "line 1 has numbers above the header"),
        ("MCS;rank,SINR (dB),rate\n1;1,0,1\n2;1,10,2\n", "separator could be a semicolon or a comma"),
    ],
)
def test_an_unclear_table_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "mcs.csv").write_text(text)

    with pytest.raises(risgrpc.InvalidInputError, match=f"^rate: .*mcs.csv: .*{cause}"):
        RateTable.from_csv(tmp_path / "mcs.csv")
