"""A stockroom assistant. Rules choose its tools, where a real agent would ask a model."""

import csv
import json
import re
import sys
from pathlib import Path
from typing import Any

STOCK = Path(__file__).with_name("stock.csv")


def read_stock() -> list[dict[str, str]]:
    with STOCK.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def find_part(query: str) -> list[str]:
    return [row["part"] for row in read_stock() if row["name"] in query.lower()]


def get_stock(part: str) -> dict[str, float]:
    row = next(row for row in read_stock() if row["part"] == part)
    return {"in_stock": int(row["in_stock"]), "unit_price": float(row["unit_price"])}


def multiply(a: float, b: float) -> float:
    return a * b


def draft_order(part: str, quantity: int) -> dict[str, Any]:
    return {"part": part, "quantity": quantity}


def answer(question: str, calls: list[dict[str, Any]]) -> Any:
    def call(tool: Any, **arguments: Any) -> Any:
        output = tool(**arguments)
        calls.append({"tool": tool.__name__, "input": arguments, "output": output})
        return output

    parts = call(find_part, query=question)
    if not parts:
        return "unknown part"
    stock = call(get_stock, part=parts[0])
    number = re.search(r"\d+", question)
    if number is None:
        return stock["in_stock"]
    if "cost" in question:
        return call(multiply, a=int(number[0]), b=stock["unit_price"])
    # A fault for the suite to find: it drafts an order even when there is enough in stock.
    return call(draft_order, part=parts[0], quantity=max(int(number[0]) - stock["in_stock"], 0))


def main(prompt_file: str, output_file: str) -> None:
    calls: list[dict[str, Any]] = []
    reply = answer(Path(prompt_file).read_text(encoding="utf-8"), calls)
    messages = [{"role": "assistant", "tool_calls": calls}, {"role": "assistant", "content": reply}]
    Path(output_file).write_text(json.dumps({"output_messages": messages}), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
