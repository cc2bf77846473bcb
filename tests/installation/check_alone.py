import json

from installation.environments import PLUGINS, Environment, build_wheels

QUICK = ("--set", "requests.count=10")


def test_the_host_alone_and_each_plugin_on_it(tmp_path):
    wheels = {
        wheel.name.split("-")[0].replace("_", "-"): wheel
        for wheel in build_wheels(tmp_path / "dist")
    }
    environment = Environment(tmp_path)
    environment.install(wheels["svne-framework"])
    environment.run("python", "-c", "import cvxopt", status=1)
    for command in ("run", "compare"):
        assert 'pip install ".[standard]"' in environment.run("svne", command, *QUICK).stderr
    refusal = environment.run("svne", "run", "-p", "greedy+shortest-path", status=2).stderr
    assert "pip install ./plugins/svne-greedy" in refusal

    for plugin in PLUGINS:
        environment.install(wheels[plugin.name])
        assert environment.distributions() == {"svne-framework", plugin.name}
        listing = json.loads(environment.run("svne", "list-plugins", "--json").stdout)
        for hook, policy in (("node", "{}+shortest-path"), ("link", "first-fit+{}")):
            names = [
                e["name"]
                for e in listing[f"svne_{hook}_embedders"]
                if e["distribution"] == plugin.name
            ]
            for name in names[:1]:
                environment.run(
                    "svne", "run", "-p", policy.format(name), *QUICK, "--set", "requests.nodes=3"
                )
        # The solvers go too, so that a plugin that forgets to ask for one fails here.
        environment.run("pip", "uninstall", "--yes", plugin.name, "cvxopt", "highspy")

    environment.install(wheels["svne-greedy"], wheels["svne-hybrid"], wheels["svne-dvine"])
    environment.run("pip", "uninstall", "--yes", "svne-dvine")
    assert "greedy+hybrid" in environment.run("svne", "compare", *QUICK).stdout
