# One image for the tower, simulated vehicles and every other farhelm command.

FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml hatch_build.py README.md constraints.txt ./
COPY protocol protocol
COPY vehicle_agent vehicle_agent
COPY server server
COPY sim sim
COPY cli cli
COPY web web
RUN python -m pip wheel --no-deps --wheel-dir /wheels .
RUN python -m venv /opt/farhelm \
    && /opt/farhelm/bin/pip install --no-cache-dir --constraint constraints.txt /wheels/*.whl

FROM python:3.11-slim
COPY --from=build /opt/farhelm /opt/farhelm
# A new named volume takes the owner of the folder that it is mounted on.
RUN useradd --uid 10001 --create-home farhelm \
    && install --directory --owner farhelm --mode 700 /data /tokens
USER 10001
WORKDIR /home/farhelm
ENV PATH=/opt/farhelm/bin:$PATH NUMBA_CACHE_DIR=/home/farhelm/kernels FARHELM_DATA_DIR=/data
# Otherwise every new container would compile for a minute. Another processor still does.
RUN python -m farhelm_sim.warm_up
EXPOSE 8000
CMD ["farhelm", "tower", "--host", "0.0.0.0"]
