from installation.environments import ROOT, Environment


def test_the_standard_extra_installs_from_git(tmp_path):
    environment = Environment(tmp_path)
    environment.install(f"svne-framework[standard] @ git+file://localhost{ROOT.resolve()}")
    environment.check_whole_product()
