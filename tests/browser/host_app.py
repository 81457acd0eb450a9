"""Someone else's Dash app, with two explorers. Its arguments are a model file and a base path."""

import sys

import waitress
from dash import Dash, Input, Output, Patch, html
from refugia.components import Explorer, attach

import refugia


def own_parts():
    cell = html.Table(html.Tr([html.Th("Head"), html.Td("Cell")]))
    parts = [html.H2("A heading"), html.Button("Set a to 7", id="set"), html.A("A link", href="#")]
    # Refugia has classes of these names too.
    return html.Div([*parts, html.P("A card", className="card chip aside"), cell], id="host")


def host(file, base):
    app = Dash(__name__, url_base_pathname=base)
    attach(app)
    explorers = [Explorer("holling-ii", id="one"), Explorer(refugia.load(file), id="two")]
    app.layout = html.Div([own_parts(), html.P(id="echo"), *explorers])

    @app.callback(Output("echo", "children"), Input("one-scene", "data"))
    def echo(scene):
        return scene["parameters"]["a"]

    @app.callback(Output("one-scene", "data"), Input("set", "n_clicks"), prevent_initial_call=True)
    def move(_):
        scene = Patch()
        scene["parameters"]["a"] = 7
        return scene

    bare = Dash(__name__, server=app.server, url_base_pathname=f"{base}bare/")
    bare.layout = own_parts()
    return app.server


if __name__ == "__main__":
    server = waitress.create_server(host(*sys.argv[1:]), host="127.0.0.1", port=0, threads=8)
    print(f"http://127.0.0.1:{server.effective_port}{sys.argv[2]}", refugia.__file__, flush=True)
    server.run()
