text: Switches the building to night operation each time that the intruder alarm is armed.
placeholders:
  ARMED: {text: the signal of the lock that arms the intruder alarm}
  SWITCHES: {text: "the switches, separated by commas"}
  NIGHT: {text: the index of their state for the night, default: 0}
script: |
  ?while (1)
    sp_ewarte(A(${ARMED}) 0 >)
    ${NIGHT} =A(${SWITCHES...}.nominal)
    sp_printf("central off")
    sp_ewarte(A(${ARMED}) 0 ==)
  ;
