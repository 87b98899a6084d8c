#include "faust/translate/read_signals.hpp"

#include "faust/translate/match_signal.hpp"

#include <faust/dsp/libfaust-box.h>
#include <faust/dsp/libfaust-signal.h>

#include <unordered_map>

namespace rabatz::faust {
namespace {

/// libfaust's trees live as long as this does.
struct SignalContext {
    SignalContext() { createLibContext(); }
    ~SignalContext() { destroyLibContext(); }
    SignalContext(const SignalContext&) = delete;
    SignalContext& operator=(const SignalContext&) = delete;
};

/// Walks depth first on a stack of its own, and appends each term after its operands. A recursive group is
/// entered once and read whole, so whatever refers to it meanwhile is its feedback.
class SignalReader {
public:
    explicit SignalReader(Terms& terms) : terms_(terms) {}

    int read(Signal root) {
        enter(root);
        while (!path_.empty()) {
            Visit& visit = path_.back();
            if (visit.entered < visit.signal.operands.size()) {
                enter(visit.signal.operands[visit.entered++]);
            } else {
                leave(visit);
                path_.pop_back();
            }
        }
        return termOf(root);
    }

private:
    struct Visit {
        Signal tree = nullptr;
        MatchedSignal signal;
        std::size_t entered = 0;
    };
    struct Group {
        /// The term of its first result, or -1 while it is being read.
        int first = -1;
        /// The Delay terms that wait for it, each with the result that it reads.
        std::vector<std::pair<int, Signal>> feedback;
    };

    void enter(Signal tree) {
        if (ids_.contains(tree))
            return;
        int result = 0;
        Signal group = nullptr, name = nullptr, definitions = nullptr;
        if (!isProj(tree, &result, group)) {
            path_.push_back({tree, matchSignal(tree, branches_, terms_.widgets)});
        } else if (groups_.try_emplace(group).second) {
            if (!isRec(group, name, definitions))
                throw Untranslatable("it has a recursion of a kind that is unknown here");
            path_.push_back({group, {{.kind = Term::Kind::Recursion}, branches_.members(definitions)}});
        }
    }

    void leave(Visit& visit) {
        Term& term = visit.signal.term;
        if (term.kind == Term::Kind::Recursion)
            return leaveGroup(visit);
        // Feedback can lead back to a signal that is still on the path, which is then read twice.
        if (ids_.contains(visit.tree))
            return;
        const int id = static_cast<int>(terms_.all.size());
        for (Signal operand : visit.signal.operands) {
            Group* group = openGroupOf(operand);
            const bool feedsBack =
                group != nullptr && term.kind == Term::Kind::Delay && term.operands.empty();
            if (feedsBack)
                group->feedback.emplace_back(id, operand);
            term.operands.push_back(feedsBack ? -1 : termOf(operand));
        }
        ids_[visit.tree] = id;
        terms_.all.push_back(std::move(term));
    }

    void leaveGroup(const Visit& visit) {
        const int index = static_cast<int>(terms_.groups.size());
        const int first = static_cast<int>(terms_.all.size());
        terms_.groups.emplace_back();
        for (Signal definition : visit.signal.operands)
            terms_.all.push_back(
                {.kind = Term::Kind::Recursion, .operands = {termOf(definition)}, .index = index});
        Group& group = groups_.at(visit.tree);
        group.first = first;
        for (const auto& [delay, result] : group.feedback)
            terms_.all[delay].operands.front() = termOf(result);
    }

    Group* openGroupOf(Signal tree) {
        int result = 0;
        Signal group = nullptr;
        return isProj(tree, &result, group) && groups_.at(group).first < 0 ? &groups_.at(group) : nullptr;
    }

    int termOf(Signal tree) {
        if (const auto known = ids_.find(tree); known != ids_.end())
            return known->second;
        int result = 0;
        Signal group = nullptr;
        if (!isProj(tree, &result, group) || groups_.at(group).first < 0)
            throw Untranslatable("it has a loop with no delay");
        const int id = groups_.at(group).first + result;
        terms_.groups[terms_.all[id].index].push_back(id);
        return ids_[tree] = id;
    }

    Terms& terms_;
    TreeBranches branches_;
    std::vector<Visit> path_;
    std::unordered_map<Signal, int> ids_;
    std::unordered_map<Signal, Group> groups_;
};

} // namespace

Terms readSignals(const TranslationRequest& request) {
    std::vector<const char*> options;
    for (const auto& folder : request.importFolders)
        options.insert(options.end(), {"-I", folder.c_str()});

    const SignalContext context;
    Terms terms;
    int outputs = 0;
    std::string error;
    Box box = DSPToBoxes(request.name, request.source, static_cast<int>(options.size()), options.data(),
                         &terms.inputs, &outputs, error);
    const tvec signals = box != nullptr ? boxesToSignals(box, error) : tvec{};
    if (box == nullptr || std::ssize(signals) != outputs)
        throw Untranslatable("libfaust gives no signals for it");

    SignalReader reader(terms);
    for (Signal output : signals)
        terms.outputs.push_back(reader.read(output));
    inferTypes(terms);
    return terms;
}

} // namespace rabatz::faust
