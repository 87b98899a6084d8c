#include "tests/support/catch.hpp"

int main(int argc, char** argv) {
    return rabatz::test::runCatch(argc, argv);
}
