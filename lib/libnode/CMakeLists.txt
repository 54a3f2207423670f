add_library(node STATIC base.c buffer.c event_queue.c frame.c ids.c journal.c map.c msg.c
            msg_fifo.c port.c sync.c view.c)
add_subdirectory(config)
