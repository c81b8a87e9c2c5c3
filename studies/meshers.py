"""Solve one row of Her and Chang's table with both meshers, and fail if they disagree.

python -m studies.meshers
"""

from femref.checks.verification import CYLINDER, two_meshers


def main() -> None:
    print(f"\nThe two meshers, for {CYLINDER}")
    print(f"{'':4}{'swept':>10}{'gmsh':>10}{'difference':>12}{'limit':>8}")
    checks = two_meshers(CYLINDER)
    for name, own in checks.items():
        print(
            f"{name:4}{own.known:10.5f}{own.computed:10.5f}{own.error:+12.3%}{own.tolerance:8.2%}"
        )
    if missed := [name for name, own in checks.items() if not own.passed]:
        raise SystemExit(f"the meshers disagree on {', '.join(missed)}")


if __name__ == "__main__":
    main()
