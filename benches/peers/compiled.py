"""Times a function of C, compiled to a shared library or to WebAssembly: compiled.py FILE FUNCTION SIZE."""

import ctypes
import sys
import time
from collections.abc import Callable

import wasmtime


def of_library(path: str, name: str) -> Callable[[int], int]:
    function = ctypes.CDLL(path)[name]
    function.argtypes, function.restype = [ctypes.c_uint64], ctypes.c_uint64
    return function


def with_fuel(path: str, name: str) -> Callable[[int], int]:
    config = wasmtime.Config()
    config.consume_fuel = True
    store = wasmtime.Store(wasmtime.Engine(config))
    store.set_fuel(2**62)
    function = wasmtime.Instance(store, wasmtime.Module.from_file(store.engine, path), []).exports(store)[name]
    return lambda size: function(store, size) % 2**64


def main(path: str, name: str, size: str) -> None:
    function = (with_fuel if path.endswith(".wasm") else of_library)(path, name)
    start = time.perf_counter()
    checksum = function(int(size))
    print(checksum, time.perf_counter() - start)


if __name__ == "__main__":
    main(*sys.argv[1:])
