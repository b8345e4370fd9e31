text: Sheds loads one after another while the power is above its limit, and gives them all back once it has stayed low.
placeholders:
  POWER: {text: the measurement of the power}
  LIMIT: {text: the power above which loads are shed}
  RESUME: {text: the power below which they may return}
  LOADS: {text: "the switches that release the loads, the least important first, separated by commas"}
  SETTLE: {text: the seconds to wait after shedding one, default: 60}
  CALM: {text: the minutes that the power must stay low, default: 5}
script: |
  ?while (1)
    sp_ewarte(A(${POWER}) ${LIMIT} > A(${POWER}) ${RESUME} < ||)
    ?if (A(${POWER}) ${LIMIT} >)
      !(H(1) is 1 until a load has been shed.); 1 =H(1)
      ?if (H(1) A(${LOADS...}) &&) 0 =A(${LOADS}.nominal) 0 =H(1) sp_printf("shed ${LOADS}");
      sp_ewarte(S(WZ_S) ${SETTLE} >=)
    ?else
      sp_ewarte(A(${POWER}) ${RESUME} >= S(WZ_M) ${CALM} >= ||)
      ?if (A(${POWER}) ${RESUME} <)
        ?if (A(${LOADS...}) 0 ==) 1 =A(${LOADS}.nominal);
        sp_ewarte(A(${POWER}) ${LIMIT} >)
      ;
    ;
  ;
