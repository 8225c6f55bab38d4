"""What the children in tests/runtime/test_children.py do. Only `sys.path` leads them here."""

import os
import sys
import threading


def echo(parent):
    print("noise", flush=True)
    while (message := parent.receive()) is not None:
        parent.send(message)


def read_standard_input(parent):
    parent.send(sys.stdin.read())


def die_by_signal(parent):
    os.kill(os.getpid(), parent.receive())


def fail(parent):
    raise ValueError("no good")


def wait_forever(parent):
    parent.send("waiting")
    threading.Event().wait()
