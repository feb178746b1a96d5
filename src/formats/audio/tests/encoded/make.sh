#!/bin/sh
# Encodes the ping of ../compressed.rs. The tests use the files that this wrote, and do not need FFmpeg.
ping='aevalsrc=0.8*exp(-30*t)*sin(2*PI*(1500*t+8000*t*t)):s=44100,atrim=end_sample=6615'
encode() { ffmpeg -v error -y -f lavfi -i "$ping" -fflags +bitexact -flags +bitexact "$@"; }
encode -b:a 96k ping.mp3
encode -b:a 96k -write_xing 0 -id3v2_version 0 bare.mp3
encode -c:a libvorbis -q:a 6 ping.ogg
encode -c:a libopus -b:a 16k opus.ogg
encode -c:a aac -aac_tns 0 -aac_pns 0 -b:a 160k -movflags faststart aac.m4a
encode -c:a aac -aac_tns 0 -aac_pns 0 -b:a 160k bare.aac
encode -c:a alac -sample_fmt s16p -movflags faststart alac.m4a
encode -c:a alac -sample_fmt s16p alac.caf
encode -c:a libopus -b:a 128k -metadata LOOPSTART=1200 -metadata LOOPLENGTH=2400 looped.opus
encode -c:a libvorbis -q:a 0 -metadata loop_start=0:00.05 -metadata LOOP_END=4410 looped.ogg
encode -b:a 32k -ar 22050 -ac 2 half-rate.mp3
encode -b:a 64k -ac 2 stereo.mp3
# Each channel has the ping at another level.
encode -af 'pan=5.0|c0=c0|c1=0.8*c0|c2=0.6*c0|c3=0.4*c0|c4=0.2*c0' -c:a libvorbis -q:a 6 surround.ogg
encode -af 'pan=3.0|c0=c0|c1=0.8*c0|c2=0.6*c0' -c:a libopus -b:a 300k surround.opus
