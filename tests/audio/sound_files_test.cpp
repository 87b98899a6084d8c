#include "audio/files/recorder.hpp"
#include "audio/files/sound_file_reader.hpp"
#include "audio/files/sound_file_writer.hpp"
#include "audio/files/wav_header.hpp"
#include "tests/audio/tones.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/private_jack.hpp"

#include <sstream>
#include <sys/resource.h>

using namespace rabatz::audio;
using namespace rabatz::test;

namespace {

std::string fileBytes(const std::filesystem::path& path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
}

void writeStereoFile(const std::filesystem::path& path, const std::vector<float>& left, int block) {
    const std::vector<float> right(left.size(), 0.25F);
    SoundFileWriter writer(path, 48000, 2);
    for (int done = 0; done < static_cast<int>(left.size()); done += block) {
        const float* const samples[] = {&left[done], &right[done]};
        writer.write(samples, std::min(block, static_cast<int>(left.size()) - done));
    }
    writer.commit();
}

std::vector<float> readLeftChannel(const std::filesystem::path& path, int rate, int frames,
                                   int block = 1000) {
    SoundFileReader reader(path, rate);
    std::vector<float> left(frames);
    std::vector<float> right(frames);
    for (int done = 0; done < frames; done += block) {
        float* const out[] = {&left[done], &right[done]};
        reader.read(out, std::min(block, frames - done));
    }
    return left;
}

void pushMono(Recorder& recorder, const std::vector<float>& sound) {
    const float* const samples[] = {sound.data()};
    recorder.push(samples, static_cast<int>(sound.size()));
}

} // namespace

TEST_CASE("every format holds the sound, in the same bytes however it is cut", "[files]") {
    const std::string extension =
        GENERATE("wav", "WAV", "Flac", "aiff", "ogg", "opus", "caf", "w64", "rf64", "au");
    CAPTURE(extension);
    const ScratchFolder folder;
    const auto tone = makeTone(0.01, 12000);
    writeStereoFile(folder / ("a b." + extension), tone, 100);
    writeStereoFile(folder / ("c." + extension), tone, 5000);
    const std::string bytes = fileBytes(folder / ("a b." + extension));
    CHECK((bytes == fileBytes(folder / ("c." + extension))));
    if (extension != "caf")
        CHECK(bytes.substr(0, 200).find("PEAK") == std::string::npos);
    CHECK(soundInfo(folder / ("c." + extension)).frames == 12000);
    const bool lossy = extension.starts_with('o');
    CHECK(errorFromTone(readLeftChannel(folder / ("c." + extension), 48000, 12000), 0.01) <
          (lossy ? 0.1 : 1e-6));
}

TEST_CASE("a WAV file is plain float, and RF64 past 4 GiB", "[files]") {
    const ScratchFolder folder;
    writeStereoFile(folder / "small.wav", {0.1F, 2.0F}, 1);
    CHECK(soundInfo(folder / "small.wav").format == (SF_FORMAT_WAV | SF_FORMAT_FLOAT));
    CHECK(readLeftChannel(folder / "small.wav", 48000, 3) == std::vector{0.1F, 2.0F, 0.0F});

    for (const Frame frames : {Frame{536'870'900}, Frame{536'870'902}, Frame{700'000'000}}) {
        const std::string header = wavHeader(48000, 2, frames);
        const auto path = folder.write("sparse.wav", header);
        std::filesystem::resize_file(path, header.size() + frames * 8);
        CHECK(soundInfo(path).frames == frames);
    }
}

TEST_CASE("a file that is not committed replaces nothing", "[files]") {
    const ScratchFolder folder;
    const auto path = folder.write("take.wav", "precious");
    { const SoundFileWriter abandoned(path, 48000, 2); }
    CHECK_THAT(errorOf([&] { SoundFileWriter(folder / "a.xyz", 48000, 2); }),
               mentions(".xyz") && mentions(".flac"));
    CHECK_THAT(errorOf([&] { SoundFileWriter(folder / "a.flac", 48000, 16); }), mentions("16 channels"));
    CHECK_THAT(errorOf([&] { SoundFileWriter(folder / "no/a.wav", 48000, 2); }),
               mentions("no/a.wav: No such"));
    CHECK(fileBytes(path) == "precious");
    CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
}

TEST_CASE("the reader changes the rate cleanly and without delay", "[files]") {
    const int rate = GENERATE(22050, 44100, 96000, 192000);
    CAPTURE(rate);
    const ScratchFolder folder;
    saveSound(folder / "in.wav", makeTone(9000.0 / rate, rate / 4), rate);
    CHECK(std::abs(SoundFileReader(folder / "in.wav", 48000).length() - 12000) <= 1);
    const auto sound = readLeftChannel(folder / "in.wav", 48000, 12000);
    CHECK(errorFromTone(sound, 9000.0 / 48000) < 2e-5);
    CHECK((sound == readLeftChannel(folder / "in.wav", 48000, 12000, 7)));

    saveSound(folder / "high.wav", makeTone(24500.0 / 96000, 24000), 96000);
    CHECK(errorFromTone(readLeftChannel(folder / "high.wav", 48000, 12000), 0) < 1e-5);
}

TEST_CASE("the reader names a file that it cannot read", "[files]") {
    const ScratchFolder folder;
    CHECK_THAT(errorOf([&] { SoundFileReader(folder / "gone.wav", 48000); }),
               mentions("gone.wav: No such file"));
    CHECK_THAT(
        errorOf([&] { SoundFileReader(folder.write("text.au", "these words are no sound at all"), 48000); }),
        mentions("text.au"));
}

TEST_CASE("a take opens while it is still being written", "[files]") {
    const std::string name = GENERATE("take.wav", "take.flac", "take.aiff", "take.caf");
    CAPTURE(name);
    const ScratchFolder folder;
    Recorder recorder(folder / name, 48000, 1, false);
    pushMono(recorder, makeTone(0.01, 48000));
    REQUIRE(becomes([&] {
        const auto frames = soundInfo(folder / name).frames;
        return frames > 43000 && frames <= 48000;
    }));
    CHECK(errorFromTone(readLeftChannel(folder / name, 48000, 43000), 0.01) < 1e-6);
    recorder.finish();
    CHECK(soundInfo(folder / name).frames == 48000);
    CHECK(recorder.problems().empty());
}

TEST_CASE("a take is overwritten only when asked", "[files]") {
    const ScratchFolder folder;
    const auto path = folder.write("take.flac", "precious");
    CHECK_THAT(errorOf([&] { Recorder(path, 48000, 2, false); }), mentions("take.flac: it already exists"));
    CHECK_THAT(errorOf([&] { Recorder(path, 48000, 16, true); }), mentions("16 channels"));
    CHECK(fileBytes(path) == "precious");
    Recorder(path, 48000, 2, true).finish();
    CHECK(soundInfo(path).channels == 2);
}

TEST_CASE("a drained recorder drops nothing, and an overrun is a problem", "[files]") {
    const ScratchFolder folder;
    Recorder recorder(folder / "take.wav", 1000, 1, false);
    for (int second = 0; second < 100; ++second) {
        pushMono(recorder, std::vector<float>(1000));
        recorder.drain();
    }
    CHECK(recorder.framesWritten() == 100'000);
    CHECK(recorder.problems().empty());
    pushMono(recorder, std::vector<float>(9000));
    REQUIRE(recorder.problems().size() == 1);
    CHECK_THAT(recorder.problems()[0], mentions("lacks 9000 frames"));
}

TEST_CASE("a disk that takes no more is a problem, and the take so far is kept", "[files]") {
    const std::string name = GENERATE("take.wav", "take.flac");
    CAPTURE(name);
    const ScratchFolder folder;
    Recorder recorder(folder / name, 48000, 1, false);
    rlimit before{};
    getrlimit(RLIMIT_FSIZE, &before);
    const rlimit small{100'000, before.rlim_max};
    setrlimit(RLIMIT_FSIZE, &small);
    pushMono(recorder, makeTone(0.3183, 300'000));
    const bool reported = becomes([&] { return !recorder.problems().empty(); });
    recorder.finish();
    setrlimit(RLIMIT_FSIZE, &before);

    REQUIRE(reported);
    CHECK_THAT(recorder.problems()[0], mentions(name + ": File too large"));
    const auto frames = static_cast<int>(soundInfo(folder / name).frames);
    CHECK(frames > 20000);
    CHECK(errorFromTone(readLeftChannel(folder / name, 48000, 20000), 0.3183) < 1e-6);
}
