#include "tests/engine/library/library_rig.hpp"

namespace rabatz::test {

TEST_CASE_METHOD(LibraryRig, "a file is followed through each way of saving it") {
    start(true);
    const auto file = home.write("dsp/new/sub/a.dsp", "process = 1;");
    const std::string id = "faust:new/sub/a";
    REQUIRE(comesTrue([&] { return isListed(id); }));

    home.write(file, "process = 2;");
    CHECK(reloadsAs(id, 2));
    std::filesystem::rename(home.write("dsp/new/sub/.a.tmp", "process = 3;"), file);
    CHECK(reloadsAs(id, 3));
    std::filesystem::remove(file);
    home.write(file, "process = 4;");
    CHECK(reloadsAs(id, 4));

    std::ofstream keptOpen(file);
    keptOpen << "process = 5;" << std::flush;
    CHECK(reloadsAs(id, 5));

    const auto date = std::filesystem::last_write_time(file);
    home.write(file, "process = 6;");
    std::filesystem::last_write_time(file, date);
    CHECK(reloadsAs(id, 6));

    std::filesystem::rename(home / "dsp", home / "old");
    home.write(file, "process = 7;");
    CHECK(reloadsAs(id, 7));
}

TEST_CASE_METHOD(LibraryRig, "a link is followed to its target, and to the library beside that") {
    home.write("one/a.dsp", "import(\"near.lib\"); process = near;");
    home.write("one/near.lib", "near = 1;");
    std::filesystem::create_directory(home / "dsp");
    std::filesystem::create_symlink(home / "one/a.dsp", home / "dsp/a.dsp");
    start(true);
    CHECK(level("faust:a") == 1);

    home.write("one/near.lib", "near = 2;");
    CHECK(reloadsAs("faust:a", 2));
    home.write("one/a.dsp", "process = 3;");
    CHECK(reloadsAs("faust:a", 3));
    std::filesystem::create_symlink(home.write("two/b.dsp", "process = 4;"), home / "link");
    std::filesystem::rename(home / "link", home / "dsp/a.dsp");
    CHECK(reloadsAs("faust:a", 4));
}

TEST_CASE_METHOD(LibraryRig, "a library that appears far away mends the file that imports it") {
    home.write("dsp/a.dsp", "import(\"" + (home / "far/away/b.lib").string() + "\"); process = b;");
    home.write("dsp/fine.dsp", "process = 1;");
    start(true);
    REQUIRE(comesTrue([&] { return library->problems().size() == 1 && isListed("faust:fine"); }));
    home.write("far/away/b.lib", "b = 2;");
    CHECK(reloadsAs("faust:a", 2));
    CHECK(library->problems().empty());
}

TEST_CASE_METHOD(LibraryRig, "a library that newly stands in for a standard one is heard, until it goes") {
    home.write("dsp/a.dsp", "import(\"stdfaust.lib\"); process = ma.SR;");
    start(true);
    CHECK(level("faust:a") == 48000);
    const auto standIn = home.write("dsp/platform.lib", "SR = 7;");
    CHECK(reloadsAs("faust:a", 7));
    std::filesystem::remove(standIn);
    CHECK(reloadsAs("faust:a", 48000));
}

TEST_CASE_METHOD(LibraryRig, "after a storm of saves the last one plays, and the old types are freed") {
    home.write("dsp/a.dsp", "process = -1;");
    start(true);
    const std::weak_ptr<const audio::NodeType> first = load("faust:a").get();
    std::vector<engine::PendingType> pending;
    for (int i = 0; i <= 40; ++i) {
        home.write("dsp/a.dsp", i % 3 == 0 ? "broken" : "process = " + std::to_string(i) + ";");
        pending.push_back(
            library->load("faust:a", i % 4 == 1 ? engine::Voicing::many : engine::Voicing::single));
    }
    CHECK(VoicePlayer(pending.back().get()).next() == 40);
    for (const auto& type : pending)
        CHECK(type.get() != nullptr);
    pending.clear();
    CHECK(VoicePlayer(library->load("faust:a", engine::Voicing::many).get()).next() == 40);
    CHECK(comesTrue([&] { return first.expired(); }));
}

} // namespace rabatz::test
