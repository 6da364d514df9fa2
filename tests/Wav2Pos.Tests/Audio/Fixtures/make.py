"""Encodes the FLAC fixtures with the reference `flac` tool. FlacTests.Sample computes the same signal."""
import subprocess

CASES = [  # bits, channels, options
    (8, 1, "-l 0 -b 192"),
    (16, 2, "-8 -b 256"),
    (16, 8, "-5 -b 576"),
    (24, 3, "--lax -l 32 -b 300"),
    (32, 2, "--lax -m -l 12 -b 256"),
]


def sample(n, channel, bits):
    noise = ((n + 1) * (n + 7) * (channel + 3) * 2654435761 % 2**32) - 2**31
    triangle = (abs(n * 37 % 1024 - 512) - 256) * 2**22
    value = [
        triangle + (noise >> 9),  # Predictable, and alike in all channels.
        2**28,  # Constant.
        noise,  # Incompressible.
        (triangle + (noise >> 5)) >> 26 << 26,  # Unused low bits.
        triangle + (noise >> 7) * (channel % 2),  # The first channel is the cleaner one,
        triangle + (noise >> 7) * (1 - channel % 2),  # and then the second.
    ][n // 256]
    return value >> (32 - bits)


for bits, channels, options in CASES:
    pcm = b"".join(sample(n, c, bits).to_bytes(bits // 8, "little", signed=True) for n in range(1500) for c in range(channels))
    command = (f"flac -s -f --no-padding --no-seektable --force-raw-format --endian=little --sign=signed --sample-rate=16000 "
               f"--bps={bits} --channels={channels} {options} -o {bits}bit-{channels}ch.flac -")
    subprocess.run(command.split(), input=pcm, check=True)
