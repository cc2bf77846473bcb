import zipfile

from installation.environments import Environment, build_wheels


def test_the_wheels_install_together_and_compare_runs(tmp_path):
    wheels = build_wheels(tmp_path / "dist")
    for wheel in wheels:
        assert any(name.endswith("/py.typed") for name in zipfile.ZipFile(wheel).namelist())
    environment = Environment(tmp_path)
    environment.install(*wheels)
    environment.check_whole_product()
    # The scaffold is made of files in the wheel, and installs on what is there.
    environment.run("svne", "new-plugin", "mine")
    environment.install("./svne-mine")
    environment.run("svne", "check-plugin", "mine")
