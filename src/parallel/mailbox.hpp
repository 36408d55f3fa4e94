#pragma once

#include <mpi.h>

#include <list>
#include <optional>
#include <span>

#include "parallel/watch/stop_request.hpp"
#include "support/task.hpp"

namespace structpca {

constexpr Seconds greeting_period{2};

/// Lets MPI make progress, and never waits.
bool requests_are_complete(std::span<MPI_Request> requests);

/// In a sweep, the master sends each worker one `leave`, which it answers with `left`, its last
/// message. Once all have, the master sends `end`. MPI keeps their order, so no message is then
/// left unreceived.
struct Message {
    enum class Type {
        ready,  ///< A worker asks for a batch.
        stop,   ///< A worker asks for the sweep to end, for `cause`.
        left,
        batch,  ///< The master hands out `work`.
        leave,
        greeting,  ///< From the master every few seconds, and the answer of a worker still present.
        end,
    };

    Type type;
    Work work{};
    Tally saved{};                      ///< What the worker has written since its last message.
    StopCause cause = StopCause::none;  ///< Why the sweep is stopping, if it is.
};

/// Messages between the master and its workers. Neither sending nor receiving ever waits.
class Mailbox {
  public:
    struct Delivery {
        int sender;
        Message message;
    };

    Mailbox() = default;
    Mailbox(const Mailbox&) = delete;
    Mailbox& operator=(const Mailbox&) = delete;

    void send(int rank, const Message& message);
    std::optional<Delivery> receive();

    /// Whether MPI has taken over every message that was sent.
    bool flushed();

  private:
    struct Outgoing {
        Message message;
        MPI_Request request;
    };

    void forget_sent();

    std::list<Outgoing> outgoing_;
};

}  // namespace structpca
