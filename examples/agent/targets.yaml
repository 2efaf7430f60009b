targets:
  - name: stockroom
    provider: cli
    command_template: python agent.py {PROMPT_FILE} {OUTPUT_FILE}
    timeout_seconds: 30
