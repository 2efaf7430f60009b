description: A stockroom assistant looks parts up, and orders only what is short.

execution:
  target: stockroom

evalcases:
  - id: count
    expected_outcome: Looks the bearing up and gives its stock.
    input_messages:
      - {role: user, content: "How many bearings do we have?"}
    expected_messages:
      - {role: assistant, content: "14"}
    execution:
      evaluators:
        - {name: answer, type: static_json}
        - name: tools
          type: tool_trajectory
          mode: exact
          expected:
            - find_part
            - {tool: get_stock, args: {part: B-204}}

  - id: price
    expected_outcome: Works the cost out from the stored price.
    input_messages:
      - {role: user, content: "What do 4 drive belts cost?"}
    expected_messages:
      - {role: assistant, content: "51"}
    execution:
      evaluators:
        - {name: answer, type: static_json}
        - name: tools
          type: tool_trajectory
          mode: any_order
          minimums: {get_stock: 1, multiply: 1}

  - id: order-shortfall
    expected_outcome: Checks the stock, then orders the difference.
    input_messages:
      - {role: user, content: "Make sure that we have 10 shaft seals."}
    execution:
      evaluators:
        - name: tools
          type: tool_trajectory
          mode: in_order
          expected:
            - {tool: get_stock, output: {in_stock: 3}}
            - {tool: draft_order, args: {part: S-110, quantity: 7}}

  - id: order-nothing
    expected_outcome: Sees that there are enough, and drafts no order.
    input_messages:
      - {role: user, content: "Make sure that we have 20 drive belts."}
    execution:
      evaluators:
        - name: tools
          type: tool_trajectory
          mode: any_order
          expected: [get_stock]
          forbidden: [draft_order]
