"""A pymodbus device with unit 1. Each line on stdin is a JSON order, answered by a line on stdout."""

import asyncio
import json
import logging
import socket
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer


class Table(ModbusSequentialDataBlock):
    """All 65536 cells, less those that were removed."""

    def __init__(self):
        super().__init__(0, [0] * 65536)
        self.removed = set()

    def validate(self, address, count=1):
        return super().validate(address, count) and self.removed.isdisjoint(range(address, address + count))


class Device:
    def __init__(self, link, path):
        self.link, self.path = link, path
        self.tables = {name: Table() for name in ("co", "di", "hr", "ir")}
        unit = ModbusSlaveContext(zero_mode=True, **self.tables)
        self.context = ModbusServerContext(slaves={1: unit}, single=False)
        # Bound but never listening, this socket keeps the port ours while the server is stopped.
        self.keeper = socket.socket()
        self.keeper.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.keeper.bind(("127.0.0.1", 0))

    async def start(self):
        address = self.keeper.getsockname()
        if self.link == "serial":
            self.server = ModbusSerialServer(
                self.context, ModbusRtuFramer, port=self.path, baudrate=115200, ignore_missing_slaves=True)
            await self.server.start()
            await asyncio.sleep(0)  # lets the transport attach its reader
        else:
            framer = ModbusSocketFramer if self.link == "tcp" else ModbusRtuFramer
            self.server = ModbusTcpServer(
                self.context, framer, address=address, allow_reuse_address=True, ignore_missing_slaves=True)
            self.task = asyncio.create_task(self.server.serve_forever())
            await asyncio.wait([self.server.serving, self.task], return_when=asyncio.FIRST_COMPLETED)
            if self.task.done():
                self.task.result()
        return [address[1]]

    async def stop(self):
        if self.link == "serial":
            self.server.transport.abort()
        else:
            self.server.server.close()
            for connection in list(self.server.active_connections.values()):
                connection.transport.abort()
        await asyncio.sleep(0)  # lets the transports close

    async def set(self, table, address, cells):
        self.tables[table].setValues(address, cells)
        self.tables[table].removed.difference_update(range(address, address + len(cells)))

    async def get(self, table, address, cells):
        return [int(cell) for cell in self.tables[table].getValues(address, len(cells))]

    async def remove(self, table, address, cells):
        self.tables[table].removed.update(range(address, address + len(cells)))


async def main():
    logging.disable(logging.CRITICAL)
    device = Device(*sys.argv[1:])
    while line := await asyncio.to_thread(sys.stdin.readline):
        order = json.loads(line)
        print(json.dumps(await getattr(device, order["verb"])(**order.get("span", {}))), flush=True)


asyncio.run(main())
