#include "engine/library/dsp_folder.hpp"
#include "engine/library/folder_watcher.hpp"
#include "tests/engine/library/library_rig.hpp"

#include <sys/stat.h>

#include <atomic>

namespace rabatz::test {

TEST_CASE("the DSP folder lists sources, and neither editors' leavings nor loops") {
    ScratchFolder home;
    for (const char* name : {"dsp/a.dsp", "dsp/My Pad.DSP", "dsp/v1.2.dsp", "dsp/sub/deep/g.Json",
                             "other/b.dsp", "dsp/.a.dsp.swp", "dsp/a.dsp~", "dsp/#a.dsp#", "dsp/._a.dsp",
                             "dsp/.git/x.dsp", "dsp/4913", "dsp/a.lib", "dsp/folder.dsp/c.dsp"})
        home.write(name, "");
    std::filesystem::create_symlink("me@host.1", home / "dsp/.#a.dsp");
    std::filesystem::create_symlink("self.dsp", home / "dsp/self.dsp");
    std::filesystem::create_symlink("../other/b.dsp", home / "dsp/link.dsp");
    std::filesystem::create_symlink("../other", home / "dsp/linked");
    std::filesystem::create_symlink("../dsp", home / "other/back");
    std::filesystem::create_symlink("/", home / "dsp/sub/root");
    REQUIRE(mkfifo((home / "dsp/pipe.dsp").c_str(), 0600) == 0);

    const auto ids = engine::listDspFolder(home / "dsp").ids;
    CHECK(ids == std::set<std::string>{"faust:a", "faust:My Pad", "faust:v1.2", "graph:sub/deep/g",
                                       "faust:link", "faust:linked/b", "faust:folder.dsp/c"});
    for (const auto& id : ids)
        CHECK(engine::findDspFile(home / "dsp", id));
    CHECK(!engine::findDspFile(home / "dsp", "faust:pipe"));
}

TEST_CASE_METHOD(LibraryRig, "no id reaches outside the DSP folder") {
    home.write("outside.dsp", "process = 1;");
    home.write("dsp/sub/a.dsp", "process = 1;");
    start();
    for (const auto& path :
         {std::string("../outside"), std::string("sub/../../outside"), (home / "outside").string(),
          std::string("sub/a.dsp\0", 10), std::string("sub//a"), std::string(), std::string(9000, 'a')}) {
        CHECK(!library->has("faust:" + path));
        CHECK_THAT(error("faust:" + path), mentions("unknown node type"));
    }
}

TEST_CASE("the watcher notices a file in a folder that did not exist, with inotify or without") {
    ScratchFolder home;
    std::atomic<int> looks = 0;
    std::atomic<bool> seen = false;
    const engine::FolderWatcher watcher(
        [&] {
            seen = std::filesystem::exists(home / "a/b/file");
            ++looks;
            return engine::FolderWatcher::Folders{home / "a/b"};
        },
        GENERATE(true, false));
    REQUIRE(comesTrue([&] { return looks > 0; }));
    home.write("a/b/file", "");
    CHECK(comesTrue([&] { return seen.load(); }));
}

} // namespace rabatz::test
