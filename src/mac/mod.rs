//! Queues, backoff and frame exchanges. Time is passed in.
