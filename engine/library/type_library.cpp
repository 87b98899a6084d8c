#include "engine/library/type_library.hpp"

#include "engine/library/dsp_folder.hpp"
#include "engine/library/folder_watcher.hpp"
#include "engine/library/type_versions.hpp"
#include "faust/instruments.hpp"
#include "text/names.hpp"

#include <fmt/format.h>

#include <utility>

namespace rabatz::engine {
namespace {

using TypePromise = std::promise<std::shared_ptr<const audio::NodeType>>;

const std::map<std::string, std::string_view>& bundledTextById() {
    static const auto texts = [] {
        std::map<std::string, std::string_view> byId;
        for (const auto& [name, text] : faust::bundledInstruments())
            byId["faust:" + name] = text;
        return byId;
    }();
    return texts;
}

std::filesystem::path absoluteFolder(const std::filesystem::path& folder) {
    std::error_code ignored;
    return folder.empty() ? folder : std::filesystem::absolute(folder, ignored);
}

bool cameFromFile(const std::shared_ptr<const Snapshot>& snapshot) {
    return snapshot && snapshot->parts[0].source->stamp.exists;
}

} // namespace

struct TypeLibrary::State {
    struct TextCompile {
        std::shared_ptr<Build> build;
        TypePromise promise;
    };

    explicit State(Options given)
        : options(std::move(given)), folder(absoluteFolder(options.dspFolder)), reader(folder),
          builder({absoluteFolder(options.cacheFolder), options.sampleRate, options.watch, {}, [this] {
                       takeUpBuilds();
                   }}) {
        if (options.watch)
            watcher.emplace([this] { return lookOverFolder(); });
    }

    ~State() {
        stopping = true;
        watcher.reset();
        builder.stop();
        for (auto& compile : textCompiles)
            compile.promise.set_exception(
                std::make_exception_ptr(std::runtime_error("the engine is shutting down")));
    }

    /// Brings an id up to date with the disk. Returns whether it has a new version. Needs the mutex.
    bool refresh(const std::string& id, TypeVersions& versions, StampMemo& stamps) {
        const auto& present = versions.present();
        if (const auto file = findDspFile(folder, id)) {
            if (present && present->parts[0].name == file->path && present->isCurrent(stamps))
                return false;
            return versions.update(reader.ofFile(file->path, file->language));
        }
        const auto bundled = bundledTextById().find(id);
        if (bundled == bundledTextById().end() || cameFromFile(versions.lastGood()))
            return versions.update(nullptr);
        return (!present || cameFromFile(present)) && versions.update(reader.ofBundled(id, bundled->second));
    }

    /// On the watcher's thread. It holds the mutex for one id at a time.
    FolderWatcher::Folders lookOverFolder() {
        auto listing = listDspFolder(folder);
        listing.folders.insert(folder);
        {
            const std::lock_guard lock(mutex);
            for (const auto& entry : types)
                listing.ids.insert(entry.first);
        }
        StampMemo stamps;
        for (auto id = listing.ids.begin(); id != listing.ids.end() && !stopping; ++id)
            if (lookAt(*id, stamps, listing.folders))
                wake();
        scanned = true;
        return listing.folders;
    }

    /// Returns whether there is news.
    bool lookAt(const std::string& id, StampMemo& stamps, FolderWatcher::Folders& folders) {
        const std::lock_guard lock(mutex);
        const auto [entry, isNew] = types.try_emplace(id, builder);
        auto& versions = entry->second;
        bool news = false;
        if (refresh(id, versions, stamps)) {
            news = scanned || !isNew;
            if (news)
                changed.insert(id);
            versions.prepare(news ? Urgency::saved : Urgency::scan);
            news = versions.advance() || news;
            busy.insert(id);
        }
        if (const auto& present = versions.present())
            folders.insert(present->folders.begin(), present->folders.end());
        else if (!versions.lastGood() && !busy.contains(id))
            types.erase(entry);
        return news;
    }

    /// On a builder's thread.
    void takeUpBuilds() {
        bool news = false;
        {
            const std::lock_guard lock(mutex);
            for (auto id = busy.begin(); id != busy.end();) {
                auto& versions = types.at(*id);
                news = versions.advance() || news;
                id = versions.isBusy() ? std::next(id) : busy.erase(id);
            }
            news = textCompiles.remove_if(answerIfBuilt) > 0 || news;
        }
        if (news)
            wake();
    }

    static bool answerIfBuilt(TextCompile& compile) {
        const auto outcome = compile.build->outcome();
        if (outcome && outcome->type)
            compile.promise.set_value(outcome->type);
        else if (outcome)
            compile.promise.set_exception(std::make_exception_ptr(std::runtime_error(outcome->error)));
        return outcome.has_value();
    }

    std::vector<std::string> withReadyIds(std::set<std::string> ids) {
        for (const auto& bundled : bundledTextById())
            ids.insert(bundled.first);
        const std::lock_guard lock(mutex);
        for (const auto& [id, versions] : types)
            if (versions.lastGood())
                ids.insert(id);
        return {ids.begin(), ids.end()};
    }

    void wake() const {
        if (options.wake && !stopping)
            options.wake();
    }

    const Options options;
    const std::filesystem::path folder;
    std::atomic<bool> stopping = false;
    bool scanned = false;

    std::mutex mutex;
    SnapshotReader reader;
    Builder builder;
    std::map<std::string, TypeVersions> types;
    /// The ids that may have builds under way.
    std::set<std::string> busy;
    std::set<std::string> changed;
    std::list<TextCompile> textCompiles;
    std::optional<FolderWatcher> watcher;
};

TypeLibrary::TypeLibrary(Options options) : state_(std::make_unique<State>(std::move(options))) {}

TypeLibrary::~TypeLibrary() = default;

bool TypeLibrary::has(const std::string& id) {
    if (bundledTextById().contains(id) || findDspFile(state_->folder, id))
        return true;
    const std::lock_guard lock(state_->mutex);
    const auto entry = state_->types.find(id);
    return entry != state_->types.end() && entry->second.lastGood();
}

std::vector<std::string> TypeLibrary::knownIds() {
    return state_->withReadyIds(listDspFolder(state_->folder).ids);
}

std::vector<std::string> TypeLibrary::readyIds() {
    return state_->withReadyIds({});
}

PendingType TypeLibrary::load(const std::string& id, Voicing voicing) {
    if (!has(id)) {
        TypePromise unknown;
        unknown.set_exception(std::make_exception_ptr(std::runtime_error(
            fmt::format("unknown node type {}{}", text::excerpt(id), text::suggestion(id, knownIds())))));
        return unknown.get_future();
    }
    std::unique_lock lock(state_->mutex);
    const auto [entry, isNew] = state_->types.try_emplace(id, state_->builder);
    auto& versions = entry->second;
    const auto waiting = versions.waiterCount();
    StampMemo stamps;
    const bool changed = state_->refresh(id, versions, stamps) && !isNew;
    if (changed) {
        state_->changed.insert(id);
        versions.prepare(Urgency::saved);
    }
    auto pending = versions.load(voicing);
    if (versions.isBusy())
        state_->busy.insert(id);
    const bool answeredOthers = waiting > 0 && versions.waiterCount() <= waiting;
    lock.unlock();
    if (changed || answeredOthers)
        state_->wake();
    return pending;
}

PendingType TypeLibrary::compile(const std::string& name, const Source& source, Voicing voicing) {
    const std::lock_guard lock(state_->mutex);
    State::TextCompile compile{
        state_->builder.order(state_->reader.ofText(name, source), voicing, Urgency::demand), {}};
    PendingType pending = compile.promise.get_future();
    if (!State::answerIfBuilt(compile))
        state_->textCompiles.push_back(std::move(compile));
    return pending;
}

std::vector<std::string> TypeLibrary::takeChanged() {
    const std::lock_guard lock(state_->mutex);
    const auto changed = std::exchange(state_->changed, {});
    return {changed.begin(), changed.end()};
}

std::vector<std::string> TypeLibrary::problems() {
    std::vector<std::string> lines;
    const std::lock_guard lock(state_->mutex);
    for (const auto& [id, versions] : state_->types)
        if (!versions.problem().empty())
            lines.push_back(fmt::format("{} does not compile: {}", id, versions.problem()));
    return lines;
}

} // namespace rabatz::engine
