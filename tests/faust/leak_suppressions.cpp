/// libfaust keeps what a failed compile has made, with its LLVM context. The engine runs it only in
/// workers, which then exit.
extern "C" const char* __lsan_default_suppressions() {
    return "leak:libfaust.so\nleak:libLLVM\n";
}
