"""Links translated functions into one optimised object file."""

import llvmlite.binding as llvm

from fzn_solver.native.machine import target_machine

# What the C library offers to every process. Anything else would be a jump to nowhere.
_RESOLVABLE = ("llvm.", "memset", "memcpy", "memmove", "write", "abort")


def link(sources: list[str], exported: set[str]) -> bytes:
    machine = target_machine()
    module = llvm.parse_assembly("")
    module.triple = machine.triple
    module.data_layout = str(machine.target_data)
    for source in dict.fromkeys(sources):
        module.link_in(llvm.parse_assembly(source))
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name not in exported:
            symbol.linkage = "internal"
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization = True
    # Most loops here are short and branchy: unrolling them only lengthens the compile.
    tuning.loop_unrolling = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and not symbol.name.startswith(_RESOLVABLE):
            raise TypeError(f"compiled code needs {symbol.name}, which a solve does not load")
    code: bytes = machine.emit_object(module)
    return code
