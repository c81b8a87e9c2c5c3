"""Run the papers' studies, and copy their tables to studies/tables: python -m studies.regenerate"""

import shutil
from pathlib import Path

import femref

HERE = Path(__file__).parent
STUDIES = ("her-chang", "toor", "kasivitamnuay", "wu-plate", "wu-strip", "wu-pair")
KEPT = ("table.csv", "beside.csv", "fit.txt", "weight-functions.csv")


def main() -> None:
    for name in STUDIES:
        folder, tables = Path("out", name), HERE / "tables" / name
        print(results := femref.run(HERE / f"{name}.toml", folder))
        if not results.ok:
            raise SystemExit(f"{folder} is incomplete, so {tables} stays as it is; run this again")
        tables.mkdir(parents=True, exist_ok=True)
        for file in KEPT:
            if (folder / file).exists():
                shutil.copy(folder / file, tables)


if __name__ == "__main__":
    main()
