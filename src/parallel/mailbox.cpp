#include "parallel/mailbox.hpp"

#include <type_traits>

namespace structpca {
namespace {

// Every rank runs the same binary, so a message travels as its bytes.
static_assert(std::is_trivially_copyable_v<Message>);
constexpr int message_tag = 1;

}  // namespace

bool requests_are_complete(std::span<MPI_Request> requests) {
    int complete = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &complete, MPI_STATUSES_IGNORE);
    return complete != 0;
}

void Mailbox::send(int rank, const Message& message) {
    // MPI_Send may wait for the receiver, and two ranks can be sending to each other.
    Outgoing& outgoing = outgoing_.emplace_back(Outgoing{message, MPI_REQUEST_NULL});
    MPI_Isend(&outgoing.message, sizeof(Message), MPI_BYTE, rank, message_tag, MPI_COMM_WORLD,
              &outgoing.request);
    forget_sent();
}

void Mailbox::forget_sent() {
    while (!outgoing_.empty()) {
        int sent = 0;
        MPI_Test(&outgoing_.front().request, &sent, MPI_STATUS_IGNORE);
        if (sent == 0) {
            return;
        }
        outgoing_.pop_front();
    }
}

std::optional<Mailbox::Delivery> Mailbox::receive() {
    forget_sent();
    // A probe looks before it lets the library make progress, so it takes two to see an arrival.
    for (int probe = 0; probe < 2; ++probe) {
        int found = 0;
        MPI_Status status;
        MPI_Iprobe(MPI_ANY_SOURCE, message_tag, MPI_COMM_WORLD, &found, &status);
        if (found != 0) {
            Delivery delivery{status.MPI_SOURCE, {}};
            MPI_Recv(&delivery.message, sizeof(Message), MPI_BYTE, status.MPI_SOURCE, message_tag,
                     MPI_COMM_WORLD, MPI_STATUS_IGNORE);
            return delivery;
        }
    }
    return std::nullopt;
}

bool Mailbox::flushed() {
    forget_sent();
    return outgoing_.empty();
}

}  // namespace structpca
