# The bundled configuration: the GOLD uplink from Table Mountain to the ETS-VI satellite, with the figures of
# Jeganathan, Wilson and Lesh, TDA Progress Report 42-124 (1996). Copy it, edit it, and pass it with --config.
# station.example.yaml shows every other key.

links:
  gold: # The name that senders use.
    title: GOLD uplink

    # Power in nW = (volts - darkOffsetV) / gain.
    detector:
      gainsVPerNw:
        low: 0.22
        high: 4.60
      darkOffsetV: 0
      saturationV: 4.45 # A reading at or above this is clipped; the rail itself is at 4.5 V.
      floorV: 0.05 # A reading at or below this is a deep fade or, if it lasts, a dropout.
      sensitivityNw: 0.631 # The margin is measured from here.

    windows:
      fitS: 300 # The rolling fit.
      driftS: 600 # How far back the drift detector looks.
      dropoutS: 3 # The shortest darkness that can be a dropout.
      gapS: 1 # The shortest silence that can be a gap.

    # What theory needs to predict the pass.
    model:
      rangeKm: 37850
      zenithDeg: 43.8
      seeingUrad: 5.818 # 1.2 arcseconds. The paper's table rounds it to 6.
      siteAltitudeM: 2200
      wavelengthNm: 514.5
      powerW: 13.2 # All beams together.
      beams: 2
      divergenceUrad: 20
      offsetUrad: 4
      jitterUrad: 0
      transmitEfficiency: 0.75
      zenithTransmission: 0.80
      apertureCm: 7.5
      receiveEfficiency: 0.15
