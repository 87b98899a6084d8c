#include "engine/library/build.hpp"

namespace rabatz::engine {
namespace {

/// A scalar type that says why it has no lanes.
class ScalarStandIn final : public audio::NodeType {
public:
    ScalarStandIn(std::shared_ptr<const audio::NodeType> scalar, const std::string& reason)
        : scalar_(std::move(scalar)), info_(scalar_->info()) {
        info_.backendReason = reason;
    }

    const audio::NodeInfo& info() const override { return info_; }
    std::unique_ptr<audio::VoiceGroup> createGroup() const override { return scalar_->createGroup(); }

private:
    std::shared_ptr<const audio::NodeType> scalar_;
    audio::NodeInfo info_;
};

} // namespace

void Build::finish(const CompileResult& result, std::unique_ptr<audio::NodeType> type) {
    const std::lock_guard lock(mutex_);
    finished_ = true;
    type_ = std::move(type);
    worthRetrying_ = result.kind == CompileResult::Kind::mishap;
    if (!type_)
        reason_ = scalar_ && result.failed() ? "its lanes did not compile: " + result.bytes : result.bytes;
}

std::optional<BuildOutcome> Build::outcome() {
    std::optional<BuildOutcome> scalar;
    if (scalar_) {
        scalar = scalar_->outcome();
        if (!scalar || !scalar->type)
            return scalar;
    }
    const std::lock_guard lock(mutex_);
    if (!finished_)
        return std::nullopt;
    if (!type_ && scalar)
        type_ = std::make_unique<ScalarStandIn>(scalar->type, reason_);
    if (!type_)
        return BuildOutcome{nullptr, reason_, worthRetrying_};
    return BuildOutcome{{shared_from_this(), type_.get()}, "", false};
}

} // namespace rabatz::engine
