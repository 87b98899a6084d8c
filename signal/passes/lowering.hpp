#pragma once

#include "signal/ir/program.hpp"

// Passes that prepare a valid program for machine code. Each may leave dead code behind.
namespace rabatz::signal {

/// Cuts rings whose taps are all constant to their longest tap, and turns the shortest into states.
Program shortenRings(const Program& program);

/// Spells out the clamping of every tap, so that it runs at the tap's own rate. A ring longer than
/// `longestCleared` reads as 0 from before the voice's reset, so that a reset need not clear it.
/// With `reusesTaps`, a tap that lies one frame behind another takes what that one read on the frame
/// before, whenever that is the same entry. In lanes this saves most gathers of an interpolated delay.
Program guardRings(const Program& program, int longestCleared, bool reusesTaps);

/// Rewrites as counters and selects the holds and periodic states that sample a value of the frame
/// rate, or whose period is at most `longestCounted`. Those that remain are all Clocked.
Program countClocks(const Program& program, int longestCounted);

/// Trades the last bit for speed, except in exactNodes(): divides by multiplying, gathers slow
/// factors, and adds a feedback term last.
Program regroup(const Program& program);

} // namespace rabatz::signal
