#include "engine/library/disk_cache.hpp"
#include "engine/library/file_stamp.hpp"
#include "tests/engine/library/library_rig.hpp"

namespace rabatz::test {

TEST_CASE("a cache entry that is damaged in any way is a miss") {
    LibraryRig rig;
    engine::DiskCache cache(rig.home / "cache");
    cache.store("key", "some bytes");
    REQUIRE(cache.find("key") == "some bytes");
    CHECK(!cache.find("other"));

    const auto file = rig.cacheEntries().at(0);
    std::ifstream stream(file);
    const std::string whole(std::istreambuf_iterator<char>(stream), {});
    for (std::size_t i = 0; i < whole.size(); ++i) {
        auto flipped = whole;
        flipped[i] ^= 1;
        for (const auto& damaged : {flipped, whole.substr(0, i), whole + "x"}) {
            rig.home.write(file, damaged);
            REQUIRE(!cache.find("key"));
        }
    }
}

TEST_CASE("the cache keeps to its size by dropping what was used longest ago") {
    LibraryRig rig;
    const auto foreign = rig.home.write("cache/notes.txt", "mine");
    engine::DiskCache cache(rig.home / "cache", 10'000);
    const std::string bytes(1000, 'x');
    for (int i = 0; i < 30; ++i) {
        cache.store(std::to_string(i), bytes);
        for (const auto& file : rig.cacheEntries())
            std::filesystem::last_write_time(file,
                                             std::filesystem::last_write_time(file) - std::chrono::hours(1));
        REQUIRE(cache.find("0"));
        cache.trim();
    }
    CHECK(rig.cacheEntries().size() <= 10);
    CHECK(cache.find("29"));
    CHECK(!cache.find("1"));
    CHECK(std::filesystem::exists(foreign));
}

TEST_CASE_METHOD(LibraryRig, "a second run loads from the cache, and rebuilds what is damaged") {
    home.write("dsp/a.dsp", "process = 3;");
    start();
    REQUIRE(level("faust:a") == 3);
    const auto entry = cacheEntries().at(0);
    const auto first = engine::FileStamp::of(entry);

    start();
    CHECK(level("faust:a") == 3);
    CHECK(engine::FileStamp::of(entry).inode == first.inode);

    std::filesystem::resize_file(entry, first.size / 2);
    start();
    CHECK(level("faust:a") == 3);
    CHECK(engine::FileStamp::of(entry).size == first.size);
}

TEST_CASE_METHOD(LibraryRig, "cached code is not used for another import or sample rate") {
    home.write("dsp/a.dsp", R"(import("a.lib"); process = a * fconstant(int fSamplingFreq, <math.h>);)");
    for (const int factor : {1, 2}) {
        for (const int rate : {48000, 44100}) {
            home.write("dsp/a.lib", "a = " + std::to_string(factor) + ";");
            start(false, rate);
            CHECK(level("faust:a") == factor * rate);
        }
    }
}

TEST_CASE_METHOD(LibraryRig, "types compile although the cache folder cannot be made") {
    home.write("cache", "a file in the way");
    home.write("dsp/a.dsp", "process = 3;");
    start();
    CHECK(level("faust:a") == 3);
}

} // namespace rabatz::test
